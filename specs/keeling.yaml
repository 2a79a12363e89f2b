title: Carbon dioxide at Mauna Loa
caption: "Data: Scripps CO2 Program"
y: {label: Parts per million, grid: true, nice: true}
color: {scheme: plasma, range: [0, 0.8]}
data:
  co2: data/co2-concentration.csv
marks:
  - {mark: line, data: co2, x: Date, y: CO2, stroke: CO2, z: null, strokeWidth: 1}
  - {mark: ruleX, data: [1997-12-11], strokeOpacity: 0.4, strokeDasharray: 3}
  - {mark: text, x: 1997-12-11, text: Kyoto Protocol, frameAnchor: top, textAnchor: end, dx: -5, dy: 5}
  - {mark: line, data: co2, filter: {expr: i % 120 == 0}, x: Date, y: adjusted CO2, curve: monotone-x, marker: circle-stroke, strokeWidth: 1}
