"""Losses in money: repairs, household contents, regional property and insured portfolios."""
