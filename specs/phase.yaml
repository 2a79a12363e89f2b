title: The phase of (z² − 1) / (z² + 1)
subtitle: Two zeros and two poles, with the modulus at powers of two
width: 520
aspectRatio: 1
color: {type: cyclical, domain: [-180, 180], ticks: [-180, -90, 0, 90, 180], label: Argument (°), legend: true}
marks:
  - mark: raster
    <<: &plane {x1: -2, x2: 2, y1: -1.6, y2: 1.6}
    fill:
      expr: |
        const re = x * x - y * y, im = 2 * x * y;
        atan2(2 * im, re * re + im * im - 1) * 180 / PI
  - mark: contour
    <<: *plane
    value: {expr: "log2(hypot(x - 1, y) * hypot(x + 1, y) / hypot(x, y - 1) / hypot(x, y + 1))"}
    thresholds: [-3, -2, -1, 1, 2, 3]
    stroke: white
  - {mark: frame}
