title: A normal year in Seattle
subtitle: Mean temperature at each hour of each day, 1981 to 2010
caption: "Data: NOAA National Climatic Data Center"
width: 720
height: 340
x: {tickFormat: "%b", ticks: month}
y: {label: Hour, ticks: [0, 6, 12, 18], reverse: true}
color: {type: linear, scheme: burd, label: Temperature (°C), legend: true}
marks:
  - &field {mark: contour, data: data/seattle-hourly-normals.csv, x: date, y: hour, interpolate: barycentric, blur: 2, interval: 1, fill: temperature}
  - {<<: *field, fill: none, value: temperature, interval: 5, strokeWidth: 0.75}
  - {mark: frame}
