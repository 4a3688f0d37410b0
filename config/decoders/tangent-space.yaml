name: Tangent space and logistic regression
paradigms: [LeftRightImagery]
citations: ["doi:10.1109/TBME.2011.2172210"]
pipeline:
  - name: Covariances
    from: pyriemann.estimation
    parameters: {estimator: oas}
  - name: TangentSpace
    from: pyriemann.tangentspace
  - name: LogisticRegression
    from: sklearn.linear_model
