title: Four years of days in Seattle
caption: "Data: NOAA National Climatic Data Center"
data:
  weather: data/seattle-weather.csv
x: {domain: [-8, 20], label: Daily low (°C)}
y: {domain: [-3, 37], label: Daily high (°C)}
r: {range: [0, 12]}
color: {type: sqrt, scheme: ylgnbu, range: [0.15, 1], label: Mean precipitation (mm), legend: true}
marks:
  - {mark: hexgrid, binWidth: 24}
  - {mark: hexbin, data: {from: weather}, x: temp_min, y: temp_max, binWidth: 24, r: {count: }, fill: {avg: precipitation}}
