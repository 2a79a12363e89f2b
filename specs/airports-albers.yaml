title: Airports on the Conus Albers grid
subtitle: EPSG:5070, fitted to the data
caption: "Data: Federal Aviation Administration; Natural Earth"
width: 720
projection: {type: "EPSG:5070", inset: 16}
color: {scheme: orrd}
marks:
  - {mark: geo, data: {builtin: land}, fill: "#f3f1ec"}
  - {mark: density, data: data/airports.csv, x: longitude, y: latitude, fill: density, bandwidth: 12, thresholds: 10, clip: {builtin: land}}
  - {mark: graticule, labels: true}
  - {mark: geo, data: {builtin: countries}, strokeWidth: 0.5}
  - {mark: dot, data: data/airports.csv, x: longitude, y: latitude, r: 0.7, fill: black, fillOpacity: 0.6}
  - {mark: frame}
