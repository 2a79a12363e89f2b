title: Rain falls on days that barely warm up
subtitle: Daily precipitation in Seattle, 2012 to 2015, spread between days by random walks
caption: "Data: NOAA National Climatic Data Center"
x: {label: Lowest temperature (°C)}
y: {label: Rise to the highest (°C)}
color: {type: sqrt, scheme: pubu, domain: [0, 30], clamp: true, label: Precipitation (mm), legend: true}
marks:
  - {mark: raster, data: data/seattle-weather.csv, x: temp_min, y: {expr: temp_max - temp_min}, fill: precipitation, interpolate: random-walk, pixelSize: 2, blur: 2}
  - {mark: frame}
