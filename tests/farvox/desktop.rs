//! An X server of a test's own, and a `farvox` window on it.

#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::drag_and_drop::drop_file;
use crate::support::{Folder, poll, signal};

/// A process that ends with the test.
pub struct Process(Child);

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let child = command.spawn();
        Self(child.unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs it")))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            // The chance to remove its socket comes first.
            signal(&self.0, "TERM");
            poll(|| self.0.try_wait().ok()?);
            let _ = self.0.kill();
        }
    }
}

pub struct Desktop {
    _manager: Process,
    _server: Process,
    display: String,
    /// The pixels in a point.
    scale: usize,
    pub folder: Folder,
}

impl Desktop {
    pub fn new() -> Self {
        Self::with_scale(1)
    }

    /// A screen of 640 × 480 points, with `scale` pixels to the point.
    pub fn with_scale(scale: usize) -> Self {
        let (folder, screen) = (Folder::new(), format!("{}x{}x24", 640 * scale, 480 * scale));
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", &screen, "-nolisten", "tcp", "-noreset"]);
        let mut server = Process::start(xvfb.stdout(Stdio::piped()).stderr(Stdio::null()));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        let display = format!(":{}", number.trim());

        let mut openbox = Command::new("openbox");
        openbox.args(["--sm-disable", "--startup", "touch managed"]);
        // It starts its command in the home folder.
        openbox.env("HOME", folder.path(""));
        openbox.env("DISPLAY", &display).env("XDG_CONFIG_HOME", folder.path("config"));
        let manager = Process::start(openbox.stdout(Stdio::null()).stderr(Stdio::null()));
        poll(|| folder.path("managed").exists().then_some(())).expect("openbox did not start");
        Self { _manager: manager, _server: server, display, scale, folder }
    }

    /// `farvox` on this display, with its user's folders, and the file of faults, in the test's.
    pub fn command(&self, arguments: &str) -> Command {
        self.on_display(self.folder.command(arguments))
    }

    fn on_display(&self, mut command: Command) -> Command {
        command.env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY");
        command.env("WINIT_X11_SCALE_FACTOR", self.scale.to_string());
        for (name, file) in [
            ("XDG_DATA_HOME", "data"),
            ("XDG_CONFIG_HOME", "config"),
            ("FARVOX_FAULT_FILE", "fault"),
        ] {
            command.env(name, self.folder.path(file));
        }
        command
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.folder.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Starts `farvox` with validation on, and waits until it draws and has the keyboard.
    pub fn open(&self, arguments: &str) -> Window<'_> {
        self.open_until(arguments, "drawing the first frame")
    }

    /// The same, until it logs `words`.
    pub fn open_until(&self, arguments: &str, words: &str) -> Window<'_> {
        self.start(self.command(&format!("{arguments} --validate --verbose")), words)
    }

    /// Starts `farvox` with no argument but for its log, and waits until it draws.
    pub fn open_plain(&self) -> Window<'_> {
        self.start(self.command("--verbose"), "drawing the first frame")
    }

    /// Starts one of `examples/`, and waits until it has the keyboard.
    pub fn open_example(&self, name: &str) -> Window<'_> {
        self.start(self.on_display(self.folder.example(name)), "")
    }

    fn start(&self, mut command: Command, words: &str) -> Window<'_> {
        let log = File::create(self.folder.path("log")).unwrap();
        let process = Process::start(command.stderr(log));
        let mut window = Window { desktop: self, process, id: String::new(), read: 0 };
        window.logs(words);
        window.id = window.focus();
        window
    }

    fn tool(&self, program: &str, arguments: &str) -> Option<Vec<u8>> {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).env("DISPLAY", &self.display);
        let output = command.output().unwrap_or_else(|error| panic!("{program}: {error}"));
        output.status.success().then_some(output.stdout)
    }
}

pub struct Window<'a> {
    desktop: &'a Desktop,
    process: Process,
    id: String,
    /// How much of the log has been looked through.
    read: usize,
}

impl Window<'_> {
    /// Runs xdotool, with `WINDOW` standing for this one.
    #[track_caller]
    pub fn xdotool(&self, arguments: &str) {
        let done = self.desktop.tool("xdotool", &arguments.replace("WINDOW", &self.id));
        assert!(done.is_some(), "xdotool {arguments}\n{}", self.log());
    }

    /// Waits until it has the keyboard, and gives its id.
    pub fn focus(&mut self) -> String {
        self.until("the focus", |window| {
            let ask =
                |question: &str| String::from_utf8(window.desktop.tool("xdotool", question)?).ok();
            let id = ask("getwindowfocus")?.trim().to_owned();
            (ask(&format!("getwindowpid {id}"))?.trim().parse() == Ok(window.process.0.id()))
                .then_some(id)
        })
    }

    /// Clicks in the picture, away from the overlay.
    pub fn capture_mouse(&mut self) {
        self.xdotool("mousemove --window WINDOW 100 70 click 1");
        self.logs("captured the mouse");
    }

    /// Clicks a mouse button at a place that is counted in points.
    pub fn click(&self, button: u8, place: [usize; 2]) {
        let [x, y] = place.map(|points| points * self.desktop.scale);
        self.xdotool(&format!("mousemove --window WINDOW {x} {y} click {button}"));
    }

    pub fn drop_file(&self, name: &str) {
        drop_file(&self.desktop.display, self.id.parse().unwrap(), &self.desktop.folder.path(name));
    }

    pub fn title(&self) -> String {
        let title = self.desktop.tool("xdotool", &format!("getwindowname {}", self.id));
        String::from_utf8_lossy(&title.unwrap_or_default()).trim().to_owned()
    }

    pub fn signal(&self, name: &str) {
        signal(&self.process.0, name);
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.desktop.folder.path("log")).unwrap()
    }

    /// Waits for an answer, which must come while `farvox` runs.
    #[track_caller]
    pub fn until<T>(&mut self, what: &str, mut answer: impl FnMut(&Self) -> Option<T>) -> T {
        let answer = poll(|| {
            let has_ended = self.process.0.try_wait().unwrap().is_some();
            Some(answer(self)).filter(|answer| answer.is_some() || has_ended)
        });
        let Some(answer) = answer.flatten() else { panic!("waited for {what}\n{}", self.log()) };
        answer
    }

    /// Waits for `words` to be logged, after those that were waited for before.
    #[track_caller]
    pub fn logs(&mut self, words: &str) {
        self.read +=
            words.len() + self.until(words, |window| window.log()[window.read..].find(words));
    }

    /// Waits until what is on the screen passes `test`.
    #[track_caller]
    pub fn shows(&mut self, what: &str, test: impl Fn(&Screen) -> bool) -> Screen {
        self.until(what, |window| window.screen().filter(&test))
    }

    /// What it shows now, unless it cannot be read at this moment.
    pub fn screen(&self) -> Option<Screen> {
        let dump = self.desktop.tool("xwd", &format!("-silent -nobdrs -id {}", self.id))?;
        Some(Screen::from_xwd(&dump))
    }

    /// Waits for the exit, and gives the whole log.
    #[track_caller]
    pub fn exits_with(mut self, status: i32) -> String {
        let ended = poll(|| self.process.0.try_wait().unwrap());
        let log = self.log();
        assert_eq!(ended.and_then(|ended| ended.code()), Some(status), "{log}");
        assert!(!log.contains("validation:"), "{log}");
        log
    }
}

/// sRGB pixels, row by row.
pub struct Screen {
    pub size: [usize; 2],
    pixels: Vec<[u8; 3]>,
}

impl Screen {
    /// The header is big-endian words; a table of colours follows, and then rows of BGRX pixels.
    fn from_xwd(dump: &[u8]) -> Self {
        let word = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]) as usize;
        let (size, pixel_bytes) = ([word(4), word(5)], word(11) / 8);
        let rows = dump[word(0) + 12 * word(19)..].chunks(word(12));
        let pixels = rows.flat_map(|row| row.chunks(pixel_bytes).take(size[0]));
        Self { size, pixels: pixels.map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect() }
    }

    pub fn from_png(path: &std::path::Path) -> Self {
        let decoder = png::Decoder::new(BufReader::new(File::open(path).unwrap()));
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        let size = [info.width as usize, info.height as usize];
        Self { size, pixels: bytes.as_chunks().0.to_vec() }
    }

    /// The mean difference of a channel, in levels of 255; infinite for another size.
    pub fn difference(&self, other: &Self) -> f64 {
        let pairs = self.pixels.as_flattened().iter().zip(other.pixels.as_flattened());
        let sum: f64 = pairs.map(|(ours, theirs)| f64::from(ours.abs_diff(*theirs))).sum();
        if self.size == other.size { sum / (3 * self.pixels.len()) as f64 } else { f64::INFINITY }
    }

    /// The pixels within `reach` of the middle, along each axis.
    pub fn middle(&self, reach: usize) -> Self {
        let [x, y] = self.size.map(|side| side / 2 - reach);
        self.part([x, y], [x + 2 * reach, y + 2 * reach])
    }

    /// The pixels from one corner up to another.
    pub fn part(&self, [left, top]: [usize; 2], [right, bottom]: [usize; 2]) -> Self {
        let rows = self.pixels.chunks(self.size[0]).take(bottom).skip(top);
        Self {
            size: [right - left, bottom - top],
            pixels: rows.flat_map(|row| &row[left..right]).copied().collect(),
        }
    }

    /// The share of the pixels for which `test` holds.
    pub fn share(&self, test: impl Fn([u8; 3]) -> bool) -> f64 {
        self.pixels.iter().filter(|&&pixel| test(pixel)).count() as f64 / self.pixels.len() as f64
    }
}
