title: Each species has its own slope
subtitle: Beaks of 342 penguins, with least-squares lines and their 95% bands
caption: "Data: Kristen Gorman, Palmer Station"
data:
  penguins: data/penguins.csv
x: {domain: [29, 62], label: Beak length (mm)}
y: {domain: [12, 23], label: Beak depth (mm)}
color: {legend: true, label: null}
opacity: {range: [0, 0.6]}
marks:
  - &beaks {mark: heatmap, data: {from: penguins}, x: beak_length_mm, y: beak_depth_mm, fill: species}
  - {<<: *beaks, mark: dot, r: 1.5}
  - {<<: *beaks, mark: contour, fill: null, stroke: species, strokeWidth: 0.5, thresholds: 6}
  - {<<: *beaks, mark: regressionY, fill: null, z: species}
