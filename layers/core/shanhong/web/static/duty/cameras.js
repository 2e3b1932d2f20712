const picture = document.querySelector(".player :is(video, img)");

function giveUp() {
  picture.hidden = true;
  document.querySelector("#unplayable").hidden = false;
}

picture?.addEventListener("error", giveUp);
if (picture?.error || (picture?.complete && !picture.naturalWidth)) giveUp();
