"""The detections with the labels laid over them."""
