name: Minimum distance to the Riemannian mean
paradigms: [LeftRightImagery]
citations: ["doi:10.1109/TBME.2011.2172210"]
pipeline:
  - name: Covariances
    from: pyriemann.estimation
    parameters: {estimator: oas}
  - name: MDM
    from: pyriemann.classification
