title: Four years of weather in Seattle
subtitle: Each dot is a day from 2012 to 2015
data:
  weather: data/seattle-weather.csv
params:
  kinds: [sun, fog, drizzle, rain, snow]
plotDefaults:
  height: 260
  marginTop: 24
  yDomain: [-5, 40]
  yGrid: true
  colorDomain: $kinds
  colorRange: ["#e7a82e", "#a7a7a7", "#9ecae1", "#2171b5", "#8e5bb5"]
vconcat:
  - {legend: color, for: days}
  - hconcat:
      - name: days
        plot:
          - {mark: dot, data: weather, x: date, y: temp_max, fill: weather, r: 1.8}
          - {mark: ruleY, data: [0]}
        width: 500
        marginRight: 10
        xLabel: null
        yLabel: ↑ Highest temperature (°C)
      - plot:
          - {mark: dot, data: weather, x: precipitation, y: temp_max, fill: weather, r: 1.8}
          - {mark: ruleY, data: [0]}
        width: 220
        marginLeft: 10
        xScale: sqrt
        xInset: 4
        xTicks: [0, 2, 10, 25, 50]
        xLabel: Precipitation (mm) →
        yAxis: null
