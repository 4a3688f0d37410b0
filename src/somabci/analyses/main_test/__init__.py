"""What every analysis asks of its sessions: arms, covariates and the trend over sessions."""
