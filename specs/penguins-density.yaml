title: Three species, three crowds
caption: "Data: Kristen Gorman, Palmer Station Antarctica LTER"
inset: 30
grid: true
x: {label: Flipper length (mm)}
y: {label: Beak length (mm)}
symbol: {legend: true, label: null}
marks:
  - {mark: density, data: data/penguins.csv, x: flipper_length_mm, y: beak_length_mm, fill: species, fillOpacity: 0.09, stroke: species, strokeWidth: 0.5, thresholds: 9, clip: true}
  - {mark: dot, data: data/penguins.csv, x: flipper_length_mm, y: beak_length_mm, fill: species, symbol: species, r: 2.2}
