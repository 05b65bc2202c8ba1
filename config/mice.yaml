# HDL, body weight and CD8+ in the heterogeneous-stock mice: Figures 4, 5 and S1 to S5,
# Tables S1 to S3, and the robustness analysis. The study is defined in config.yaml.
name: mice
stages: [studies, claims]
analyse: [mice]
