title: Maungawhau, Auckland
subtitle: Layer tints every 5 m, with an index contour every 25 m
caption: "Data: Ross Ihaka, digitised from a topographic map on a 10 m grid"
params: {interval: 5}
aspectRatio: 1
x: {label: Metres}
y: {label: Metres}
color:
  type: linear
  domain: [90, 130, 165, 195]
  range: ["#5f9a6b", "#d9df9c", "#d3a76c", "#faf3ea"]
  interpolate: lab
  label: Elevation (m)
  legend: true
marks:
  - mark: contour
    data: data/volcano.json
    x2: 870
    y2: 610
    blur: 0.6
    interval: $interval
    fill: value
    stroke: "#5b4226"
    strokeOpacity: 0.7
    strokeWidth: {expr: "value % 25 == 0 ? 1.1 : 0.35"}
  - {mark: frame}
