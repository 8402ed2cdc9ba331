// The plotting library, fetched with the first map.

export const loadPlotly = () => window.Plotly ? Promise.resolve(window.Plotly) : new Promise((resolve, reject) => {
  const script = document.querySelector("#plotly") ?? document.head.appendChild(Object.assign(document.createElement("script"), { id: "plotly", src: "lib/plotly.min.js" }));
  script.addEventListener("load", () => resolve(window.Plotly));
  script.addEventListener("error", () => {
    script.remove();
    reject(new Error("The plotting library could not be loaded. Reload the page to see the map."));
  });
});

// plotly reads tags and entities in any text, so all users' text must pass through this.
export const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
