def test_a_camera_page_may_load_from_its_own_relay_and_from_no_other(room, eventually):
    streams = {"C1": "https://relay.example:8443/dam.m3u8", "C2": "rtsp://relay.example/dam"}
    lines = (f"{code},坝顶{code},{room.code},{url}\n" for code, url in streams.items())
    sheet = "CAMCD,NAME,ADCD,URL\n" + "".join(lines)
    name = f"{room.region}-20260401-01.csv"
    upload = room.admin.post("/v1/imports", params={"filename": name}, content=sheet.encode()).json()
    eventually(lambda: room.admin.get(f"/v1/imports/{upload['id']}").json()["status"] == "done")
    officer = room.session(room.officer)

    played, handed_over = (
        officer.get("/m/cameras", params={"camera": f"{room.region}-{c}"}) for c in streams
    )
    assert f'<video src="{streams["C1"]}"' in played.text
    assert "media-src 'self' https://relay.example:8443" in played.headers["content-security-policy"]
    assert "<video" not in handed_over.text and f'href="{streams["C2"]}"' in handed_over.text
    assert "relay.example" not in handed_over.headers["content-security-policy"]
