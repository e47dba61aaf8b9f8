//! Handling the terminal's events. A key goes to the prompt if one is open, and is otherwise
//! looked up as an [action](super::keys::Action).

mod actions;
mod mouse;
mod selection;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::app::App;
use super::completion::complete;
use super::keys::{self, is_control};
use super::prompt::{Prompt, Purpose};
use crate::console::Command;
use crate::program::{Host, InputSupply};

impl App {
    pub fn handle(&mut self, event: &Event, host: &mut dyn Host) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => match self.prompt.take() {
                Some(prompt) => self.handle_prompt_key(prompt, *key, host),
                None => self.handle_key(*key, host),
            },
            Event::Paste(text) => {
                if let Some(prompt) = &mut self.prompt {
                    prompt.paste(text);
                }
            }
            Event::Mouse(mouse) if self.prompt.is_none() => self.handle_mouse(*mouse, host),
            _ => {}
        }
    }

    fn handle_key(&mut self, key: KeyEvent, host: &mut dyn Host) {
        if is_control(key, 'c') {
            self.interrupt();
        } else if !key.modifiers.contains(KeyModifiers::CONTROL)
            && let Some(action) = keys::action(key.code)
        {
            self.perform(action, host);
        }
    }

    /// Ctrl-C between commands, when at most the animation is running.
    fn interrupt(&mut self) {
        if self.is_playing {
            self.is_playing = false;
            self.message = None;
        } else {
            self.show_message("nothing is running; q quits");
        }
    }

    /// `prompt` has been taken out of the app, and is put back unless the key closes it.
    fn handle_prompt_key(&mut self, mut prompt: Prompt, key: KeyEvent, host: &mut dyn Host) {
        let text = prompt.input.value().to_owned();
        let is_for_program = prompt.purpose == Purpose::Input;

        let erases_prefix = key.code == KeyCode::Backspace && text.is_empty() && !is_for_program;
        if key.code == KeyCode::Esc || is_control(key, 'c') || erases_prefix {
            return;
        }

        if is_for_program && is_control(key, 'd') && text.is_empty() {
            self.supply_input(InputSupply::End, host);
        } else if key.code == KeyCode::Enter {
            match prompt.purpose {
                Purpose::Input => self.supply_input(InputSupply::Text(text + "\n"), host),
                Purpose::Search => self.search(text),
                Purpose::Command => self.execute_typed(text, host),
            }
        } else {
            prompt.edit(key, &self.history, |line| complete(line, self));
            self.prompt = Some(prompt);
        }
    }

    fn execute_typed(&mut self, text: String, host: &mut dyn Host) {
        if text.trim().is_empty() {
            return;
        }
        match Command::parse(&text) {
            Ok(command) => self.execute(command, host),
            Err(error) => self.show_error(error.to_string()),
        }
        self.history.retain(|earlier| *earlier != text);
        self.history.push(text);
    }

    /// Gives the program what it waits to read, and goes on with the motion that was stopped.
    fn supply_input(&mut self, input: InputSupply, host: &mut dyn Host) {
        input.add_to_log(&self.debugger().timeline.io_log);
        self.console.debugger.resume(host);
        let stop = self.console.stop(host);
        self.after_motion(stop, host);
    }
}
