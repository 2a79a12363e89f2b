title: The shortest ways from Singapore
width: 760
projection: {type: winkel-tripel, rotate: [-104, 0], inset: 2}
data:
  cities:
    - {city: London, x: -0.1, y: 51.5}
    - {city: New York, x: -74, y: 40.7}
    - {city: Los Angeles, x: -118.2, y: 34.1}
    - {city: São Paulo, x: -46.6, y: -23.6}
    - {city: Auckland, x: 174.8, y: -36.8}
marks:
  - {mark: sphere, fill: "#e8f0f6"}
  - {mark: graticule, step: 15}
  - {mark: geo, data: {builtin: countries}, fill: "#d5d0c4", stroke: white, strokeWidth: 0.4}
  - {mark: ruleY, data: [-23.44, 23.44], strokeOpacity: 0.35, strokeDasharray: 2 3}
  - mark: line
    x: [103.8, -0.1, 103.8, -74, 103.8, -118.2, 103.8, -46.6, 103.8, 174.8]
    y: [1.4, 51.5, 1.4, 40.7, 1.4, 34.1, 1.4, -23.6, 1.4, -36.8]
    z: [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]
    stroke: crimson
  - {mark: dot, data: cities, x: x, y: y, fill: crimson, stroke: white}
  - {mark: text, data: cities, x: x, y: y, text: city, dy: 11, fill: black, stroke: white, strokeWidth: 2.5}
  - {mark: sphere, strokeWidth: 1}
