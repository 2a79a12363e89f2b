title: Maungawhau, cell by cell
subtitle: Each class covers a seventh of the ground
aspectRatio: 1
axis: null
margin: 10
color: {type: quantile, n: 7, scheme: ylorbr, label: Elevation (m), legend: true}
data:
  volcano: {file: data/volcano.json}
marks:
  - {mark: raster, data: volcano, imageRendering: pixelated}
  - {mark: contour, data: volcano, smooth: false, thresholds: [146], strokeWidth: 1.5}
