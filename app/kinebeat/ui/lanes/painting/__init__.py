"""What the lanes are painted with: strokes and text, the ECG paper, shading and the cached picture."""
