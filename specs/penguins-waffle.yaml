title: Only Adélie penguins were found on all three islands
subtitle: One square for each bird that was studied
caption: "Data: Kristen Gorman, Palmer Station Antarctica LTER"
height: 240
x: {label: Penguins}
y: {label: null, tickSize: 0, padding: 0.2}
color: {range: ["#e8883a", "#a05fb4", "#1f8a8a"], label: null, legend: true}
marks:
  - {mark: waffleX, data: data/penguins.csv, y: island, x: 1, fill: species, order: z, sort: {y: -x},
     multiple: 4, gap: 2, rx: 2}
