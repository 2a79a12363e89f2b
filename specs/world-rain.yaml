title: Where the rain fell in 2016
caption: "Data: NOAA Climate Forecast System, version 2; Natural Earth"
width: 800
projection: {type: equal-earth, rotate: [-150, 0]}
color: {type: sqrt, domain: [0, 5000], clamp: true, scheme: ylgnbu, legend: true, ticks: [0, 250, 1000, 2500, 5000]}
marks:
  - {mark: raster, data: data/annual-precip.nc}
  - {mark: graticule, step: [60, 30], labels: true}
  - {mark: geo, data: {builtin: land}, strokeWidth: 0.6}
  - {mark: sphere, strokeWidth: 1}
