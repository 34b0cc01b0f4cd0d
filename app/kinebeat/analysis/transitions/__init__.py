"""The recursive PCA, and the rules that turn its error into transitions."""
