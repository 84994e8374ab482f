//! A file manager's half of XDND, the protocol by which X11 programs drop files on one another.

#![cfg(target_os = "linux")]

use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;

use crate::support::poll;

const XDND_VERSION: u32 = 5;

pub fn drop_file(display: &str, target: u32, path: &Path) {
    let (server, screen) = x11rb::connect(Some(display)).unwrap();
    let atom =
        |name: &str| server.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let (source, root) = (server.generate_id().unwrap(), server.setup().roots[screen].root);
    server
        .create_window(
            0,
            source,
            root,
            0,
            0,
            1,
            1,
            0,
            WindowClass::INPUT_ONLY,
            0,
            &CreateWindowAux::new(),
        )
        .unwrap();
    server.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
    let send = |kind: &str, words: [Atom; 5]| {
        let message = ClientMessageEvent::new(32, target, atom(kind), words);
        server.send_event(false, target, EventMask::NO_EVENT, message).unwrap().check().unwrap();
    };
    let next_event = || server.poll_for_event().unwrap();

    send("XdndEnter", [source, XDND_VERSION << 24, atom("text/uri-list"), 0, 0]);
    send("XdndPosition", [source, 0, 0, 0, atom("XdndActionCopy")]);
    let asked =
        poll(
            || if let Event::SelectionRequest(asked) = next_event()? { Some(asked) } else { None },
        );
    let asked = asked.expect("the window asks what is being dragged");
    let list = format!("file://{}\r\n", path.display());
    server
        .change_property8(
            PropMode::REPLACE,
            asked.requestor,
            asked.property,
            asked.target,
            list.as_bytes(),
        )
        .unwrap();
    let answer = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time: asked.time,
        requestor: asked.requestor,
        selection: asked.selection,
        target: asked.target,
        property: asked.property,
    };
    server.send_event(false, asked.requestor, EventMask::NO_EVENT, answer).unwrap();
    send("XdndDrop", [source, 0, 0, 0, 0]);

    let finished = atom("XdndFinished");
    let is_finished =
        |event: &Event| matches!(event, Event::ClientMessage(message) if message.type_ == finished);
    poll(|| next_event().filter(is_finished)).expect("the window takes the drop");
}
