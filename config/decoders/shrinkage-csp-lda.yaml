name: CSP and LDA, both with shrinkage
paradigms: [LeftRightImagery]
citations: ["doi:10.1109/MSP.2008.4408441"]
pipeline:
  - name: Covariances
    from: pyriemann.estimation
    parameters: {estimator: oas}
  - name: CSP
    from: pyriemann.spatialfilters
    parameters: {nfilter: 6}
  - name: LinearDiscriminantAnalysis
    from: sklearn.discriminant_analysis
    parameters: {solver: lsqr, shrinkage: auto}
