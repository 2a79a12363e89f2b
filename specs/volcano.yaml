title: Maungawhau
aspectRatio: 1
color: {scheme: viridis, label: Elevation (m), legend: true}
marks:
  - {mark: raster, data: data/volcano.json}
  - {mark: contour, data: data/volcano.json, stroke: white, blur: 0.6, interval: 10}
  - {mark: frame}
