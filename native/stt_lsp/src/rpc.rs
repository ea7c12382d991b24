//! JSON-RPC: what a message is, and the bytes of those that the server sends.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::frames::{Fault, MAX_BODY_BYTES, frame};

pub enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// The server asks the client nothing that it waits for.
    Response,
}

#[derive(Clone, Copy)]
pub enum Code {
    Parse = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    NotInitialized = -32002,
    Cancelled = -32800,
}

pub struct Error(pub Code, pub String);

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        match fault {
            Fault::NoLength => Error(Code::Parse, "a message has no Content-Length header".into()),
            Fault::CutShort => Error(Code::Parse, "a message is shorter than its Content-Length".into()),
            Fault::TooLong => {
                Error(Code::InvalidRequest, format!("a message is longer than {} MB", MAX_BODY_BYTES >> 20))
            }
        }
    }
}

/// An error comes with the id to answer to, which is null if there is none.
pub fn parse(body: &[u8]) -> Result<Message, (Value, Error)> {
    let not_json = |cause| (Value::Null, Error(Code::Parse, format!("a message is not JSON: {cause}")));
    let invalid = |id, problem| Err((id, Error(Code::InvalidRequest, format!("a message {problem}"))));
    let Value::Object(mut fields) = serde_json::from_slice(body).map_err(not_json)? else {
        return invalid(Value::Null, "is not an object");
    };
    let params = fields.remove("params").unwrap_or_default();
    match (fields.remove("id"), fields.remove("method")) {
        (_, None) if fields.contains_key("result") || fields.contains_key("error") => Ok(Message::Response),
        (Some(id), _) if !id.is_number() && !id.is_string() => {
            invalid(Value::Null, "has an id that is no number or string")
        }
        (Some(id), Some(Value::String(method))) => Ok(Message::Request { id, method, params }),
        (None, Some(Value::String(method))) => Ok(Message::Notification { method, params }),
        (id, _) => invalid(id.unwrap_or_default(), "names no method"),
    }
}

pub fn params<T: DeserializeOwned>(params: Value) -> Result<T, Error> {
    serde_json::from_value(params).map_err(|cause| Error(Code::InvalidParams, format!("bad parameters: {cause}")))
}

pub fn response(id: &Value, result: Result<Value, Error>) -> String {
    frame(&match result {
        Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}).to_string(),
        Err(Error(code, message)) => {
            json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}}).to_string()
        }
    })
}

pub fn notification(method: &str, params: &Value) -> String {
    frame(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string())
}

pub fn request(id: u64, method: &str, params: &Value) -> String {
    frame(&json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string())
}
