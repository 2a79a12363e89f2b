title: Airports of the contiguous United States
caption: "Data: Federal Aviation Administration"
width: 720
aspectRatio: 0.79
inset: 24
axis: null
style: {background: "#10141f", color: "#e8ecf4"}
color: {scheme: magma, range: [0.12, 1], label: Airports in 100 square pixels, legend: true}
marks:
  - {mark: density, data: data/airports.csv, x: longitude, y: latitude, fill: density, bandwidth: 8, cellSize: 2, thresholds: 14}
  - {mark: dot, data: data/airports.csv, x: longitude, y: latitude, r: 0.6, fill: white, fillOpacity: 0.55}
