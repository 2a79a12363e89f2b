title: The nearest airport
subtitle: Each cell is the land that lies closest to one airport, tinted by the airport's state
caption: "Data: Federal Aviation Administration; Natural Earth"
width: 760
margin: 10
projection: {type: albers, inset: 10}
color: {type: ordinal, scheme: rainbow}
marks:
  - {mark: voronoi, data: data/airports.csv, x: longitude, y: latitude, fill: state, fillOpacity: 0.5, stroke: white, strokeWidth: 0.6, clip: {builtin: land}}
  - {mark: geo, data: {builtin: countries}, filter: {expr: "name != 'United States of America'"}, fill: "#f1efea"}
  - {mark: geo, data: {builtin: countries}, stroke: "#555", strokeWidth: 0.5}
  - {mark: dot, data: data/airports.csv, x: longitude, y: latitude, r: 0.7, fill: "#222"}
  - {mark: frame}
