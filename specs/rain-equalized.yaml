title: Each colour covers as much of the map as any other
caption: "Data: NOAA Climate Forecast System, version 2; Natural Earth"
width: 720
projection: mollweide
color: {type: equalize, scheme: viridis, reverse: true, legend: true, width: 360}
marks:
  - {mark: raster, data: data/annual-precip.nc}
  - {mark: geo, data: {builtin: land}, strokeWidth: 0.5}
  - {mark: sphere}
