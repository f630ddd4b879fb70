//! Messages as bytes, for a service that shares no memory. What many messages hold in common is sent once.

use std::any::Any;
use std::cell::RefCell;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One end of a connection. Each message must be decoded once, in the order of encoding.
#[derive(Default)]
pub struct Line {
    /// By address, which no other part can get while its entry stands here.
    sent: FxHashMap<usize, Weak<dyn Any + Send + Sync>>,
    /// By their addresses at the other end. They stay for as long as they live there.
    received: FxHashMap<usize, Arc<dyn Any + Send + Sync>>,
}

thread_local! {
    /// The line whose message is being made or read, since serde passes no context along.
    static IN_USE: RefCell<Line> = RefCell::default();
}

#[cfg_attr(not(any(test, target_family = "wasm")), allow(dead_code))]
impl Line {
    pub fn encode(&mut self, message: &impl Serialize) -> postcard::Result<Vec<u8>> {
        let gone = self.sent.extract_if(|_, part| part.strong_count() == 0);
        let gone: Vec<usize> = gone.map(|(address, _)| address).collect();
        self.lend(|| postcard::to_stdvec(&(gone, message)))
    }

    pub fn decode<T: DeserializeOwned>(&mut self, bytes: &[u8]) -> postcard::Result<T> {
        let (gone, message): (Vec<usize>, &[u8]) = postcard::take_from_bytes(bytes)?;
        gone.iter().for_each(|address| _ = self.received.remove(address));
        self.lend(|| postcard::from_bytes(message))
    }

    fn lend<T>(&mut self, work: impl FnOnce() -> T) -> T {
        IN_USE.set(std::mem::take(self));
        let result = work();
        *self = IN_USE.take();
        result
    }
}

/// Something large and immutable, of which many messages hold the same one.
pub trait Part: Send + Sync + 'static {
    type Form: Serialize + DeserializeOwned;

    fn to_form(&self) -> Self::Form;
    fn from_form(form: Self::Form) -> Option<Arc<Self>>;
}

/// With [`deserialize`], for `#[serde(with = "wire")]`.
pub fn serialize<T: Part, S: Serializer>(part: &Arc<T>, serializer: S) -> Result<S::Ok, S::Error> {
    let (address, weak) = (Arc::as_ptr(part).addr(), Arc::downgrade(part));
    let is_new = IN_USE.with_borrow_mut(|line| line.sent.insert(address, weak).is_none());
    (address, is_new.then(|| part.to_form())).serialize(serializer)
}

pub fn deserialize<'de, T: Part, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<T>, D::Error> {
    let (address, form) = <(usize, Option<T::Form>)>::deserialize(deserializer)?;
    if let Some(part) = form.and_then(T::from_form) {
        IN_USE.with_borrow_mut(|line| line.received.insert(address, part));
    }
    let part = IN_USE.with_borrow(|line| line.received.get(&address).cloned()?.downcast().ok());
    part.ok_or_else(|| D::Error::custom("a part is missing"))
}

/// Bytes in one piece; serde would take them one by one.
pub struct Bytes(pub Vec<u8>);

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(deserializer).map(|bytes| Self(bytes.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Part for String {
        type Form = String;

        fn to_form(&self) -> String {
            self.clone()
        }

        fn from_form(form: String) -> Option<Arc<Self>> {
            Some(Arc::new(form))
        }
    }

    #[derive(Serialize, Deserialize)]
    struct Letter(#[serde(with = "super")] Arc<String>);

    #[test]
    fn a_part_is_sent_once_and_kept_only_while_its_sender_has_it() {
        let (mut here, mut there) = (Line::default(), Line::default());
        let mut pass = |letter: &Letter| {
            let bytes = here.encode(letter).unwrap();
            (bytes.len(), there.decode::<Letter>(&bytes).unwrap().0)
        };
        let letter = Letter(Arc::new("a".repeat(1000)));
        let ((first_size, first), (second_size, second)) = (pass(&letter), pass(&letter));
        assert!(first_size > 1000 && second_size < 20 && Arc::ptr_eq(&first, &second));

        let copy = Arc::downgrade(&first);
        drop((letter, first, second));
        for k in 0..100 {
            assert_eq!(*pass(&Letter(Arc::new(k.to_string()))).1, k.to_string());
        }
        assert_eq!(copy.strong_count(), 0);
    }
}
