title: One volcano, seven interpolators
subtitle: Maungawhau from 120 spot heights, with a contour every 10 m
caption: "Data: Ross Ihaka, digitised from a topographic map on a 10 m grid"
width: 900
height: 700
margin: 10
marginBottom: 2
marginTop: 20
axis: null
x: {domain: [0, 870]}
y: {domain: [0, 610]}
fx: {padding: 0.03}
fy: {padding: 0.12}
color:
  type: linear
  domain: [90, 130, 165, 195]
  range: ["#5f9a6b", "#d9df9c", "#d3a76c", "#faf3ea"]
  interpolate: lab
  label: Elevation (m)
  legend: true
data:
  spots: data/volcano-spots.csv
marks:
  - {mark: contour, data: data/volcano.json, x2: 870, y2: 610, blur: 0.5, fx: 1, fy: 1, <<: &tints {fill: value, interval: 10, stroke: "#5b4226", strokeWidth: 0.4}}
  - {mark: raster, <<: &spots {data: spots, x: x, y: y}, fill: height, fx: 2, fy: 1, interpolate: nearest}
  - {mark: raster, <<: *spots, fill: height, fx: 3, fy: 1, interpolate: {method: random-walk, noise: blue}}
  - {mark: contour, <<: [*spots, *tints], value: height, fx: 1, fy: 2, interpolate: barycentric}
  - {mark: contour, <<: [*spots, *tints], value: height, fx: 2, fy: 2, interpolate: natural-neighbor}
  - {mark: contour, <<: [*spots, *tints], value: height, fx: 3, fy: 2, interpolate: idw}
  - {mark: contour, <<: [*spots, *tints], value: height, fx: 1, fy: 3, interpolate: thin-plate}
  - {mark: contour, <<: [*spots, *tints], value: height, fx: 2, fy: 3, interpolate: kriging}
  - {mark: raster, <<: *spots, fill: height, fx: 3, fy: 3, interpolate: thin-plate, maxDistance: 22, extrapolate: false}
  - {mark: dot, <<: *spots, r: 1.1, fill: "#33230f"}
  - mark: text
    data:
      - {column: 1, row: 1, name: The full grid}
      - {column: 2, row: 1, name: nearest}
      - {column: 3, row: 1, name: "random-walk, with blue noise"}
      - {column: 1, row: 2, name: barycentric}
      - {column: 2, row: 2, name: natural-neighbor}
      - {column: 3, row: 2, name: idw}
      - {column: 1, row: 3, name: thin-plate}
      - {column: 2, row: 3, name: kriging}
      - {column: 3, row: 3, name: "thin-plate, near the samples and inside their hull"}
    fx: column
    fy: row
    text: name
    frameAnchor: top-left
    dy: -15
    fontSize: 12
  - {mark: frame, strokeWidth: 0.6}
