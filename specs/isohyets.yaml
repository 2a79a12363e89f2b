title: Isohyets of 2016
caption: "Data: NOAA Climate Forecast System, version 2; Natural Earth"
width: 960
projection: {type: robinson, rotate: [-160, 0]}
color: {type: sqrt, scheme: gnbu, range: [0, 0.9], label: Precipitation (mm), legend: true, width: 300}
marks:
  - {mark: geo, data: {builtin: land}, fill: "#b3a58a"}
  - mark: contour
    data: data/annual-precip.nc
    interpolate: bicubic
    blur: 1.5
    thresholds: [0, 500, 1000, 2000, 3000]
    shape: bands
    fillOpacity: 0.7
    stroke: "#123a5a"
    strokeWidth: 0.45
    labels: {fontSize: 8, format: d}
  - {mark: geo, data: {builtin: land}, stroke: "#5c5140", strokeWidth: 0.3}
  - {mark: sphere, strokeWidth: 1}
