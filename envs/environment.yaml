# With `--software-deployment-method conda`, environment.post-deploy.sh adds the pins.
# By hand, from the root of the checkout:
#   conda env create --file envs/environment.yaml
#   conda activate goals
#   pip install --requirement envs/requirements.txt --editable .
# The pins come second because conda copies this file, which breaks relative paths in it.
name: goals
channels: [conda-forge]  # without `nodefaults`, which conda 26.7 takes for a channel
dependencies: [python=3.11, pip]
