function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "range", tabIndex: -1 });
  Object.assign(input, model.get("scale"));
  input.setAttribute("aria-label", `Slider for ${model.get("description")}`);

  let held = false;
  const follow = () => held || (input.value = model.get("value"));
  input.onpointerdown = () => (held = true);
  input.onpointerup = input.onpointercancel = () => (held = false);
  input.oninput = () => {
    model.set("value", input.valueAsNumber);
    model.save_changes();
  };
  model.on("change:value", follow);
  follow();
  el.append(input);
}

export default { render };
