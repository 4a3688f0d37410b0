"""Cohorts, studies and their plans: from config and files to the sessions to analyse."""
