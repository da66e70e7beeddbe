//! Enums chosen by a key, such as `kind = "ramp"`, whose errors still name the field.
//!
//! Serde's own `tag` attribute buffers the table and loses the path of an error inside it.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use crate::InputError;

/// Brackets the inner path while it travels in a serde error, which can only hold text.
const PATH_MARK: char = '\u{1f}';

/// Declares an enum whose variant is named by the key `tag`. Variants have named fields or hold one struct.
/// Derives `Serialize` and `Deserialize`, with snake_case names; unknown keys are errors.
#[macro_export]
macro_rules! tagged_enum {
    (tag = $tag:tt; $(#[$meta:meta])* $vis:vis enum $name:ident { $($body:tt)* }) => {
        $(#[$meta])*
        #[derive(serde::Serialize)]
        #[serde(tag = $tag, rename_all = "snake_case")]
        $vis enum $name { $($body)* }

        const _: () = {
            type Remote = $name;
            #[derive(serde::Deserialize)]
            #[serde(remote = "Remote", rename_all = "snake_case", deny_unknown_fields)]
            enum Mirror { $($body)* }

            impl<'de> serde::Deserialize<'de> for $name {
                fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                    $crate::untag(source, $tag, |tree| Mirror::deserialize(tree))
                }
            }
        };
    };
}

pub fn untag<'de, D: Deserializer<'de>, T>(
    source: D,
    tag: &'static str,
    read: impl FnOnce(serde_path_to_error::Deserializer<'_, '_, Value>) -> Result<T, serde_json::Error>,
) -> Result<T, D::Error> {
    let nested =
        |field: &str, message: &str| D::Error::custom(format!("{PATH_MARK}{field}{PATH_MARK}{message}"));
    let mut table = Map::deserialize(source)?;
    let variant = match table.remove(tag) {
        Some(Value::String(variant)) => variant,
        Some(_) => return Err(nested(tag, "expected a name in quotes")),
        None => return Err(D::Error::missing_field(tag)),
    };
    let tree = Value::Object(Map::from_iter([(variant.clone(), Value::Object(table))]));
    let mut track = serde_path_to_error::Track::new();
    read(serde_path_to_error::Deserializer::new(tree, &mut track)).map_err(|error| {
        let path = track.path().to_string();
        let fault = split_nested(&error.to_string());
        let parent = match path.strip_prefix(variant.as_str()).map(|rest| rest.trim_start_matches('.')) {
            Some("") | None if fault.field.is_empty() && fault.message.starts_with("unknown variant") => tag,
            inner => inner.unwrap_or_default(),
        };
        let fault = fault.within(parent);
        nested(&fault.field, &fault.message)
    })
}

pub(crate) fn split_nested(text: &str) -> InputError {
    let (field, message) =
        text.strip_prefix(PATH_MARK).and_then(|rest| rest.split_once(PATH_MARK)).unwrap_or(("", text));
    InputError::new(field, message)
}
