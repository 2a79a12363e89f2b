title: The world is warming
subtitle: Land and ocean temperature, against the mean of 1951 to 1980
caption: "Data: NASA Goddard Institute for Space Studies"
height: 320
x: {label: null}
y: {label: Anomaly (°C), tickFormat: +.1f, grid: true}
color: {type: diverging, scheme: burd}
marks:
  - {mark: rect, data: data/global-temp.csv, x: {value: year, interval: 1}, y1: 0, y2: temp, fill: temp, stroke: "#0003", strokeWidth: 0.4}
  - {mark: ruleY, data: [0]}
