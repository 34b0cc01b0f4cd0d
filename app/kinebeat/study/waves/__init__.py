"""PR, QRS, QT and ST, with the reviewers' corrections laid over them."""
