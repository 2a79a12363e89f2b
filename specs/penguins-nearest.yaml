title: Which penguin has such a beak?
subtitle: Each place takes the species of the nearest measured bird
caption: "Data: Kristen Gorman, Palmer Station Antarctica LTER"
inset: 16
x: {label: Beak length (mm)}
y: {label: Beak depth (mm)}
color: {legend: true, label: null}
marks:
  - {mark: raster, data: data/penguins.csv, x: beak_length_mm, y: beak_depth_mm, fill: species, fillOpacity: 0.3, interpolate: nearest}
  - {mark: dot, data: data/penguins.csv, x: beak_length_mm, y: beak_depth_mm, fill: species, stroke: white, strokeWidth: 0.75}
  - {mark: frame}
