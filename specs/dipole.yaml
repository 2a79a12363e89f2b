title: Two charges and their field
subtitle: Arrows follow the electric field, at right angles to the contours of its potential
width: 680
aspectRatio: 1
x: {domain: [-3, 3], label: null}
y: {domain: [-2, 2], label: null}
color: {type: diverging, scheme: burd, domain: [-2.2, 2.2], label: Potential, legend: true}
length: {type: sqrt, domain: [0, 1], range: [3, 18], clamp: true}
marks:
  - mark: contour
    fill: {expr: "max(-2, min(2, 1 / hypot(x + 1, y) - 1 / hypot(x - 1, y)))"}
    x1: -3
    x2: 3
    y1: -2
    y2: 2
    interval: 0.125
    stroke: white
    strokeWidth: 0.5
    strokeOpacity: 0.6
  - mark: vector
    data: data/lattice.csv
    x: x
    y: y
    rotate:
      expr: |
        const a = hypot(x + 1, y) ** -3, b = hypot(x - 1, y) ** -3;
        atan2(a * (x + 1) - b * (x - 1), (a - b) * y) * 180 / PI
    length:
      expr: |
        const a = hypot(x + 1, y) ** -3, b = hypot(x - 1, y) ** -3;
        hypot(a * (x + 1) - b * (x - 1), (a - b) * y)
    stroke: {expr: "hypot(abs(x) - 1, y) < 0.45 ? 'white' : '#222'"}
    strokeWidth: 1
    filter: {expr: "hypot(abs(x) - 1, y) > 0.2"}
  - {mark: dot, x: [-1, 1], y: 0, r: 9, fill: white, stroke: "#222"}
  - {mark: text, x: [-1, 1], y: 0, text: ["+", "−"], fontSize: 15, dy: -1}
