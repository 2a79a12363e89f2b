title: Light from two slits
subtitle: One colour, with the intensity as its opacity
height: 320
x: {label: Distance (wavelengths)}
y: {label: Height (wavelengths)}
opacity: {type: sqrt, domain: [0, 1], clamp: true, label: Intensity, legend: true, color: crimson}
marks:
  - mark: raster
    x2: 40
    y1: -10
    y2: 10
    fill: crimson
    fillOpacity:
      expr: |
        const a = hypot(x, y - 2.5), b = hypot(x, y + 2.5);
        1 / a + 1 / b + 2 * cos(2 * PI * (a - b)) / sqrt(a * b)
  - {mark: frame, anchor: left, strokeWidth: 2}
