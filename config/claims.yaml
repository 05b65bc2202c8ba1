# The paper's checkable claims, in our words. Each is judged by one number from a table of the run.
claims:
  main_effects_found:
    claim: GOALS and RATE both find features with additive and interaction effects (Figure 1A)
    measure: Lowest AUC of the GOALS mean and RATE in scenario I
    table: proof_of_concept
    where: {scenario: [I], score: [goals_mean, rate]}
    column: auc
    holds: {at_least: 0.9}
  mean_beats_rate_on_interactions:
    claim: GOALS separates interaction-only features better than RATE does (Figure 1B to D)
    measure: Lowest paired z of the GOALS mean's AUC less RATE's, in scenarios II to IV
    table: proof_of_concept
    where: {scenario: [II, III, IV], score: [goals_mean]}
    column: auc_less_rate_z
    <<: &clearly_better {holds: {at_least: 2}, fails: {at_most: -2}}
  mean_finds_pure_interactions:
    claim: The GOALS mean finds features that act only through interactions (Figure 1D)
    measure: AUC of the GOALS mean in scenario IV
    table: proof_of_concept
    where: {scenario: [IV], score: [goals_mean]}
    column: auc
    holds: {at_least: 0.9}
  rms_finds_pure_interactions:
    claim: Local GOALS scores carry the signal of pure interactions (Figure 1D, summarised by rms)
    measure: AUC of the GOALS rms in scenario IV
    table: proof_of_concept
    where: {scenario: [IV], score: [goals_rms]}
    column: auc
    holds: {at_least: 0.9}
  calibrated_under_noise:
    claim: Under pure noise GOALS keeps to its null line better than RATE does (Figure 1E)
    measure: Share of scores above the line in scenario V, the GOALS mean's less RATE's
    table: proof_of_concept
    where: {scenario: [V], score: [goals_mean]}
    column: null_above_line_less_rate
    holds: {at_most: -0.01}
  local_scores_find_subpopulation:
    claim: Local GOALS scores single out the samples in which a feature acts (Figure 2)
    measure: AUC with which the scores of feature 22 tell the two populations apart
    table: local_example
    where: {method: [goals], feature: [22]}
    column: population_auc
    holds: {at_least: 0.9}
  shap_separates_less:
    claim: Shapley values show that split less clearly (Figure 2)
    measure: That AUC for the Shapley values of feature 22, less that of GOALS
    table: local_example
    where: {method: [shap], feature: [22]}
    column: population_auc_less_goals
    holds: {at_most: -0.01}
  local_scores_are_accurate:
    claim: A local GOALS score measures how much that sample's response changes with the feature
    measure: Largest error of the local scores in scenarios I to IV and VI, where 0 is perfect and 1 is no better than scoring nothing
    table: local_accuracy
    where: {scenario: [I, II, III, IV, VI], method: [goals]}
    column: error
    summary: max
    holds: {at_most: 0.25}
    fails: {at_least: 0.5}
  beats_penalised_regression:
    claim: GOALS outperforms the LASSO and the Elastic Net in every scenario (Figure 3)
    measure: Lowest paired z of the AUC difference
    table: auc_differences
    where:
      reference: [goals]
      scenario: &figure_3 [additive, additive_structure, interactions, interactions_structure]
      method: [lasso, elastic_net]
    column: auc_z
    <<: *clearly_better
  beats_trees:
    claim: GOALS outperforms RF, GBM and BART in every scenario (Figure 3)
    measure: Lowest paired z of the AUC difference
    table: auc_differences
    where: {reference: [goals], scenario: *figure_3, method: [rf, gbm, bart]}
    column: auc_z
    <<: *clearly_better
  competitive_with_scanone_and_rate:
    claim: GOALS is competitive with SCANONE and RATE in every scenario (Figure 3)
    measure: Lowest AUC difference, GOALS less the other
    table: auc_differences
    where: {reference: [goals], scenario: *figure_3, method: [scanone, rate, rate_covariance]}
    column: auc_difference
    holds: {at_least: -0.02}
  top_under_structure:
    claim: With population structure GOALS is among the best at low false positive rates (Figure 3B, D)
    measure: Lowest paired z of the partial-AUC difference from any other method
    table: auc_differences
    where:
      reference: [goals]
      scenario: [additive_structure, interactions_structure]
      method: [rate, rate_covariance, scanone, lasso, elastic_net, rf, gbm, bart]
    column: pauc_z
    holds: {at_least: -2}
  insensitive_to_xi:
    claim: The choice of ξ from 0.05 to 2 hardly matters (Figure 3)
    measure: Largest AUC gap from ξ = 1
    table: auc_differences
    where:
      reference: [goals]
      scenario: *figure_3
      method: [goals_xi_0.05, goals_xi_0.25, goals_xi_0.5, goals_xi_1.5, goals_xi_2]
    column: auc_gap
    summary: max
    holds: {at_most: 0.01}
  faster_than_rate:
    claim: GOALS takes far less time than RATE
    measure: Median time of a RATE fit over that of a GOALS fit, given the design's shared factors
    table: timings
    where: {reference: [goals], method: [rate]}
    column: relative_time
    holds: {at_least: 10}
  hdl_top_snps:
    claim: rs13459070 and rs3721166 lead the GOALS ranking for HDL (Figure 5)
    measure: How many of the two are in the top two
    table: mice_top_hits
    where: {trait: [hdl], method: [goals], model: [published], rank: [1, 2]}
    column: feature
    among: [rs13459070, rs3721166]
    summary: sum
    holds: {at_least: 2}
  hdl_chromosomes:
    claim: For HDL, GOALS finds signal on chromosomes 3, 11, 12, 15 and 17 (Figure 4)
    measure: How many of those five chromosomes hold one of the top ten
    <<: &top_ten {table: mice_top_hits, column: chromosome, summary: sum}
    where: {trait: [hdl], method: [goals], model: [published]}
    among: [3, 11, 12, 15, 17]
    summary: distinct
    holds: {at_least: 5}
  hdl_hits_robust:
    claim: Those HDL hits reflect biology that the other methods miss
    measure: Worst rank of the top two, with σ² estimated, near-duplicate mice dropped, or both
    table: mice_robustness
    where:
      trait: [hdl]
      top_in: [published]
      variant: [as_configured, no_near_duplicates]
      noise_setting: [auto, 0.001]
    column: rank
    summary: max
    holds: {at_most: 100}
  hdl_hits_without_duplicates:
    claim: Those HDL hits do not rest on a few pairs of nearly identical mice
    measure: Best rank of the top two at the published σ², with one mouse of each pair dropped
    table: mice_robustness
    where: {trait: [hdl], top_in: [published], variant: [no_near_duplicates], noise_setting: [0.001]}
    column: rank
    holds: {at_most: 100}
  hdl_others_on_1_and_x:
    claim: For HDL, the other methods' hits lie mainly on chromosomes 1 and X (Figures 4 and S1)
    measure: Lowest share of a top ten that lies there, among RATE, RF, GBM and BART
    <<: *top_ten
    where: {trait: [hdl], method: [rate, rf, gbm, bart]}
    among: [1, X]
    for_each: method
    summary: mean
    holds: {at_least: 0.5}
  weight_on_x:
    claim: For body weight, the GOALS signal is on chromosome X (Figure S2)
    measure: How many of the top ten lie there
    <<: *top_ten
    where: {trait: [body_weight], method: [goals], model: [published]}
    among: [X]
    holds: {at_least: 5}
  weight_on_x_adjusted:
    claim: That X signal stands in a trait corrected for sex, age, season and year
    measure: How many of the top ten lie on X with the recommended model
    <<: *top_ten
    where: {trait: [body_weight], method: [goals], model: [recommended]}
    among: [X]
    holds: {at_least: 5}
  cd8_on_17:
    claim: For CD8+, all methods find chromosome 17 (Figures S4 and S5)
    measure: Fewest of a top ten that lie there, among GOALS, RATE, RF, GBM and BART
    <<: *top_ten
    where: {trait: [cd8], method: [goals, rate, rf, gbm, bart], model: [published]}
    among: [17]
    for_each: method
    holds: {at_least: 1}
  cd8_on_4:
    claim: For CD8+, GOALS also ranks a SNP on chromosome 4 in its top ten (Figure S4)
    measure: How many of the top ten lie there
    <<: *top_ten
    where: {trait: [cd8], method: [goals], model: [published]}
    among: [4]
    holds: {at_least: 1}
  weight_overlap:
    claim: GOALS and RATE share 3 of their top ten for body weight
    measure: How many they share (within 2 counts as the same)
    <<: *top_ten
    where: {trait: [body_weight], method: [rate]}
    column: in_goals_top_ten
    holds: {at_least: 1, at_most: 5}
  cd8_overlap:
    claim: GOALS and RATE share 9 of their top ten for CD8+
    measure: How many they share (within 2 counts as the same)
    <<: *top_ten
    where: {trait: [cd8], method: [rate]}
    column: in_goals_top_ten
    holds: {at_least: 7}
  local_scores_vary_by_cage:
    claim: The local scores of the top HDL SNPs differ between cages (Figure 5)
    measure: Lowest share of their variance that lies between cages, adjusted for chance
    table: fig5_groups
    where: {trait: [hdl], method: [goals]}
    column: between_group_share
    holds: {at_least: 0.05}
