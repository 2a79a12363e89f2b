title: Precipitation in 2016
caption: "Data: NOAA Climate Forecast System, version 2"
width: 760
aspectRatio: 1
x: {label: Longitude, ticks: [-180, -120, -60, 0, 60, 120, 180]}
y: {label: Latitude, ticks: [-60, -30, 0, 30, 60]}
color:
  type: threshold
  domain: [125, 250, 500, 750, 1000, 1500, 2000, 3000]
  scheme: ylgnbu
  label: Millimetres
  legend: true
  width: 360
marks:
  - {mark: raster, data: data/annual-precip.json, x1: -180, x2: 180, y1: 87, y2: -81}
  - {mark: ruleY, data: [-23.44, 23.44], strokeOpacity: 0.5, strokeDasharray: 2 3}
  - {mark: frame}
