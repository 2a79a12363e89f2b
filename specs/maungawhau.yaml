title: Maungawhau (Mount Eden), Auckland
width: 760
aspectRatio: 1
color: {type: linear, range: ["#9dbf8e", "#d8dfa6", "#ead3a0", "#f6ead9"], label: Elevation (m), legend: true}
marks:
  - {mark: raster, data: data/volcano.json, x2: 870, y2: 610, blur: 4, shade: {strength: 0.55}}
  - {mark: contour, data: data/volcano.json, x2: 870, y2: 610, blur: 0.6, interval: 2, shape: lines,
     stroke: "#5b3d1e", strokeWidth: {expr: "value % 10 ? 0.3 : 0.9"}, labels: {every: 5}}
  - {mark: frame}
