// The plotting library, fetched with the first map.

import { element } from "./dom.js";

export const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  plotlyServerURL: "",
  showTips: false,
  showAxisDragHandles: false,
  doubleClick: false,
  scrollZoom: true,
  typesetMath: false,
};
let loading = null;

export const loadPlotly = () => (loading ??= new Promise((resolve, reject) => {
  const script = element("script", { src: "lib/plotly.min.js" });
  script.onload = () => resolve(window.Plotly);
  script.onerror = () => {
    loading = null;
    script.remove();
    reject(new Error("The plotting library could not be loaded. Reload the page to see the map."));
  };
  document.head.append(script);
}));

// plotly reads tags and entities in any text, so all users' text must pass through this.
export const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
