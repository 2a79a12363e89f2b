title: Seattle's sun comes in summer
subtitle: The share of each month's days, by their weather
caption: "Data: NOAA National Climatic Data Center"
width: 720
height: 320
y: {percent: true, label: Days (%)}
color:
  domain: [sun, fog, drizzle, rain, snow]
  range: ["#f2c14e", "#cfd2d6", "#a3c4dc", "#3f74a3", "#8f7bb8"]
  label: null
  legend: true
marks:
  - {mark: areaY, data: data/seattle-weather.csv, x: date, y: 1, fill: weather, interval: month, reduce: sum,
     order: [rain, snow, drizzle, fog, sun], offset: normalize, curve: monotone-x}
  - {mark: ruleY, data: [0]}
