title: Rain over southern Asia in 2016
caption: "Data: NOAA Climate Forecast System, version 2; Natural Earth"
projection: {type: conic-conformal, rotate: [-92, 0], parallels: [10, 30], domain: [66, 4, 120, 36]}
color: {type: threshold, domain: [250, 500, 1000, 1500, 2000, 3000, 4000], scheme: gnbu, legend: true, width: 320}
marks:
  - {mark: frame, fill: "#eef1f4"}
  - mark: contour
    data: data/annual-precip.nc
    interpolate: bicubic
    thresholds: [-1000, 250, 500, 1000, 1500, 2000, 3000, 4000]
    fill: value
    clip: {builtin: land}
  - {mark: graticule, labels: true}
  - {mark: geo, data: {builtin: countries, mesh: interior}, stroke: "#555", strokeWidth: 0.5, strokeDasharray: 3 2}
  - {mark: geo, data: {builtin: land}, strokeWidth: 0.7}
  - {mark: frame}
