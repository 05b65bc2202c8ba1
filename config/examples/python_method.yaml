# A method of your own, in Python. Paths start at the folder of the run, here the root of a checkout.
name: python_method
stages: [comparison, local_accuracy]
methods:
  splines:
    method: function
    title: Additive splines
    function: config/examples/splines.py:score
    local: config/examples/splines.py:fit    # needed only by local_accuracy
    arguments: {knots: 5}
    timeout: 60
comparison: {scenarios: [accuracy_example], methods: [goals_rms, splines, tree_shap], replicates: 10}
local_accuracy: {scenarios: [accuracy_example], methods: [goals, splines], replicates: 10}
