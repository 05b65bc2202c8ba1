# Every key of the config, with its default. config/README.md explains them.
# A method's own settings are checked against SETTINGS in its module, and those of a Gaussian
# process against MODEL_SETTINGS in goals/models/_settings.py.
# A `description` completes the error message "<value> is not ...".
$schema: https://json-schema.org/draft/2020-12/schema

$defs:
  name: &name
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$"
    description: a name of letters, digits, dots, hyphens and underscores
  names: &names {type: array, items: *name, uniqueItems: true}
  some_names: &some_names {<<: *names, minItems: 1}
  text: &text {type: string}
  path: &path {type: string, minLength: 1}
  count: &count {type: integer, minimum: 1, maximum: 1000000000}
  replicates: &replicates {<<: *count, maximum: 1000000}
  share: &share {type: number, minimum: 0, maximum: 1}
  shift: &shift {type: number, not: {const: 0}, description: a number other than 0}
  feature: &feature
    anyOf: [*count, *text]
    description: a feature's name, or its number counting from 1
  features: &features {type: array, items: *feature, minItems: 1, uniqueItems: true}
  some_features: &some_features {type: array, items: *feature, uniqueItems: true}
  texts: &texts {type: array, items: *text}
  correlation: &correlation {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
  formula: &formula {type: [string, "null"], minLength: 1}
  outcome: &outcome {enum: [continuous, binary, count, survival, classes]}
  named: &named {type: object, propertyNames: *name}
  record: &record {type: object, additionalProperties: false}
  bound: &bound
    <<: *record
    minProperties: 1
    properties: {at_least: {type: number}, at_most: {type: number}}
  simulated: &simulated
    scenarios: *some_names
    replicates: *replicates
    model: *name
    xi: {<<: *shift, default: 1.0}
  scenario: &scenario
    <<: *record
    properties:
      title: *text
      citation: *text
      design: *name
      batch_size: *count
      formula: *formula
      function:
        type: [string, "null"]
        pattern: '^.+:[^\W\d]\w*$'
        description: a file and a function in it, such as traits.py:threshold
      plasmode:
        <<: *record
        type: [object, "null"]
        required: [target]
        properties:
          target: *text
          transform: {enum: [log, null], default: null}
          learner: {enum: [trees, network], default: trees}
          share: {<<: *share, exclusiveMinimum: 0, default: 0.5}
      arguments: {type: object, x-free: true}
      sweep:
        type: [object, "null"]
        additionalProperties:
          type: array
          minItems: 1
          items: {type: [integer, number]}
          description: a list of numbers
      noise: {enum: [normal, t, lognormal]}
      noise_df: {type: number, exclusiveMinimum: 2}
      noise_scale: *formula
      autocorrelation: *correlation
      v2: *share
      rho: *share
      structure: *share
      environment: *share
      prevalence: {type: [number, "null"], exclusiveMinimum: 0, exclusiveMaximum: 1}
      outcome: *outcome
      exposure: &positive_formula {type: [string, number], minLength: 1}
      dispersion: {type: number, minimum: 0}
      censoring: *positive_formula
      time_step: {type: number, minimum: 0, maximum: 1}
      classes: {type: integer, minimum: 3, maximum: 20}
      sampling: *formula
      causal:
        anyOf: [{type: integer, minimum: 0}, {const: all}, *features]
        description: a count, "all", or a list of distinct features
      additive:
        anyOf: [{const: all}, *features]
        description: '"all" or a list of distinct features'
      interactions:
        anyOf:
          - enum: [all, disjoint, hubs]
          - {type: array, minItems: 1, items: {<<: *features, minItems: 2, maxItems: 2}}
        description: '"all", "disjoint", "hubs" or a list of pairs of distinct features'
      hubs: *count
      effects: {enum: [normal, equal]}
      subpopulation:
        <<: *record
        type: [object, "null"]
        required: [features, share]
        properties:
          features: *features
          share: {<<: *share, exclusiveMinimum: 0}
          population: {<<: *count, default: 1}

<<: *record
properties:
  name: {<<: *name, not: {const: published}, description: 'a name of letters, digits, dots, hyphens and underscores, other than "published"'}
  record: *name
  seed: {type: integer, minimum: 0}
  batch_size: *count
  stages:
    type: array
    uniqueItems: true
    items: {enum: [comparison, proof_of_concept, local_example, pairs, learnt_weights, selection, attribution, pair_ranking, local_accuracy, calibration, interaction_tests, studies, claims]}

  designs:
    <<: *named
    additionalProperties:
      <<: *record
      required: [kind]
      properties:
        kind: {enum: [normal, uniform, table, public, independent, populations, coalescent, families, mice, plink]}
        samples: {type: [integer, "null"], minimum: 10, maximum: 1000000000}
        features: {<<: *count, minimum: 2}
        populations: {<<: *count, default: 3}
        fst: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.02}
        siblings: {type: integer, minimum: 2, default: 5}
        segments: {<<: *count, default: 35}
        min_maf: {type: number, minimum: 0, exclusiveMaximum: 0.5, default: 0.01}
        path: *path
        table: {enum: [auto, college, hitters, abalone, wine]}
        # Filled in from the plasmodes, and listed so that a resolved config can be run again.
        outcomes: *texts
        chromosomes: {type: array, items: {type: [string, integer]}, default: []}
        # The defaults of these depend on the kind, and are in goals/simulate/_kinds.py.
        range: {type: array, items: {type: number}, minItems: 2, maxItems: 2}
        correlation: *correlation
        skewed: *some_features
        flags: *some_features
        flag_share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
        categories: {type: object, additionalProperties: {type: integer, minimum: 2}}
        clusters: {type: [integer, string, "null"], minimum: 2}
        cluster_share: *share
        drift: *correlation
        gaps: {type: number, minimum: 0, maximum: 0.9}
        gaps_in:
          anyOf: [{const: all}, *features]
          description: '"all" or a list of distinct features'
        redraw: {type: boolean}
        ignore: *texts
        categorical: *texts
        missing: {type: array, items: {type: [string, number]}}
        id: {type: [string, "null"]}
        encoding: {type: [string, "null"]}
        decimal: {enum: [".", ",", null]}
        sheet: {type: [string, "null"]}
        features_in_rows: {type: boolean}

  scenario_defaults: *scenario
  scenarios: {<<: *named, additionalProperties: *scenario}

  methods:
    <<: *named
    additionalProperties:
      type: object
      properties:
        method: *text
        title: *text
        timeout: {type: [number, "null"], exclusiveMinimum: 0}
        sweep:
          type: [object, "null"]
          x-free: true
          propertyNames: *name
          additionalProperties:
            type: array
            minItems: 1
            items: {anyOf: [{type: [number, boolean, "null"]}, *name]}
            description: a list of numbers or single words

  models:
    <<: *named
    additionalProperties:
      <<: *record
      properties:
        standardize: {type: boolean, default: true}
        adjust: {type: boolean, default: true}
        estimator: {type: [string, "null"], default: null}
        arguments: {type: object, x-free: true, default: {}}

  comparison: &compared
    <<: *record
    properties: &listed
      scenarios: *some_names
      methods: *some_names
      replicates: *replicates
      reference: *name

  learnt_weights: *compared
  attribution: *compared
  pair_ranking: *compared
  selection:
    <<: *record
    properties:
      <<: *listed
      level: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.05}
      fdr: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 0.1}
  local_accuracy:
    <<: *record
    properties:
      <<: *listed
      xi: {<<: *shift, default: 1.0}
      shift: {enum: [inward, forward], default: inward}
  proof_of_concept: {<<: *record, properties: *simulated}

  local_example:
    <<: *record
    properties:
      scenario: *name
      features: *features
      model: *name
      xi: {<<: *shift, default: 1.0}

  pairs:
    <<: *record
    properties:
      <<: *simulated
      top: {type: integer, minimum: 2, default: 50}

  calibration:
    <<: *record
    properties:
      <<: *simulated
      permutations: *count
      level: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      dependence: {type: boolean, default: true}

  interaction_tests:
    <<: *record
    properties:
      scenarios: *some_names
      replicates: *replicates
      model: *name
      level: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      dependence: {type: boolean, default: true}

  analyse: *names
  studies:
    <<: *named
    additionalProperties:
      <<: *record
      required: [data]
      properties:
        data:
          <<: *record
          properties:
            source: {enum: [files, diabetes, expression, mice, yeast], default: files}
            path:
              anyOf: [*path, {type: array, items: *path, minItems: 1, uniqueItems: true}]
              description: a file, or a list of genotype files
            phenotypes: *path
            covariates: *path
            map: *path
            sample: *path
            keep: *path
            extract: *path
            features_in_rows: {type: boolean}
            missing: {type: array, items: {type: [string, number]}}
            id: *text
            family: *text
            ignore: {type: array, items: *text}
            categorical: {type: array, items: *text}
            encoding: *text
            decimal: {enum: [".", ","]}
            sheet: *text
            min_maf: {type: number, minimum: 0, maximum: 0.5}
            min_call_rate: *share
            drop_near_duplicates: {type: boolean}
        all_targets: {type: boolean, default: false}
        traits:
          <<: *named
          default: {}
          additionalProperties:
            <<: *record
            properties:
              column: *text
              case: *text
              title: *text
              figure: *name
              comparison_figure: *name
              table: *name
        covariates: {type: array, items: *text, uniqueItems: true, default: []}
        group: {type: [string, "null"], default: null}
        models: {<<: *some_names, default: [recommended]}
        methods: {<<: *names, default: []}
        outcome: {<<: *outcome, default: continuous}
        exposure: {type: [string, "null"], default: null}
        event: {type: [string, "null"], default: null}
        horizon: {type: [number, "null"], exclusiveMinimum: 0, default: null}
        weights: {type: [string, "null"], default: null}
        scale: {enum: [probability, log_odds, link, null], default: null}
        scan:
          <<: *record
          required: [files]
          properties:
            files: {type: array, items: *path, minItems: 1, uniqueItems: true}
            sample: *path
            chunk_size: {<<: *count, default: 100000}
            min_maf: {type: number, minimum: 0, maximum: 0.5}
            min_call_rate: *share
        cluster: {type: [string, "null"], default: null}
        time: {type: [string, "null"], default: null}
        space: {<<: *texts, default: []}
        pcs: {type: integer, minimum: 0, maximum: 100, default: 0}
        transform: {enum: [log, rank, null], default: null}
        test: {enum: [auto, conditional, sparse, background], default: auto}
        interaction_tests: {type: [boolean, "null"], default: null}
        interact_with: {type: array, items: *text, uniqueItems: true, default: []}
        shift: {enum: [forward, inward], default: forward}
        rank_by: {enum: [rms, mean], default: rms}
        xi: {<<: *shift, default: 1.0}
        xi_by_feature: {type: object, additionalProperties: *shift, default: {}}
        xi_by_group: {type: object, additionalProperties: *shift, default: {}}
        feature_groups:
          type: object
          additionalProperties: {type: array, items: *text, minItems: 1}
          default: {}
        permutations: {type: integer, minimum: 0, default: 0}
        pairs: {type: integer, minimum: 0, not: {const: 1}, description: "0, or a count of at least 2", default: 0}
        folds: {type: integer, minimum: 0, not: {const: 1}, description: "0, or a count of at least 2", default: 0}
        rows: {<<: *texts, default: []}
        auto: {type: boolean, default: false}
        posterior_features: {type: integer, minimum: 0, default: 0}
        shapley: {type: boolean, default: true}
        all_local: {type: boolean, default: false}
        max_memory_gb: {type: number, exclusiveMinimum: 0}
        local_figure: *name
        robustness:
          type: array
          items: {type: number, exclusiveMinimum: 0}
          uniqueItems: true
          default: []

  claims:
    <<: *named
    additionalProperties:
      <<: *record
      required: [claim, measure, table, column, holds]
      properties:
        claim: *text
        measure: *text
        table: *name
        where: {type: object, additionalProperties: {type: array}, default: {}}
        column: *text
        among: {type: array}
        summary: {enum: [min, max, mean, sum, distinct], default: min}
        for_each: *text
        holds: *bound
        fails: *bound
