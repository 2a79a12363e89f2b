title: Himmelblau's function
subtitle: Four minima, between levels that are evenly spaced on a log scale
color: {type: log, scheme: cividis, label: Value + 1, legend: true}
marks:
  - {mark: contour, fill: {expr: "1 + (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2"}, stroke: white, strokeOpacity: 0.25, x1: -6, x2: 6, y1: -5, y2: 5}
  - {mark: dot, data: &minima [[3, 2], [-2.805, 3.131], [-3.779, -3.283], [3.584, -1.848]], symbol: times, stroke: white}
  - {mark: text, data: *minima, text: [A, B, C, D], dy: -14, fill: white, stroke: "#00204d", fontWeight: bold}
  - {mark: frame}
