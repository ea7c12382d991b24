//! Each finding code's page, built in so that `stt explain` works wherever the library does.

macro_rules! pages {
    ($($code:literal)*) => {
        pub const PAGES: &[(&str, &str)] = &[$(($code, include_str!(concat!("../../../docs/codes/", $code, ".md"))),)*];
    };
}

pages! {
    "function_clause" "case_clause" "badmatch" "if_clause" "try_clause" "else_clause" "badarg" "badarith" "badkey"
    "badmap" "badrecord" "badfun" "badarity" "bad_generator" "bad_filter" "bad_format" "undef" "doomed_arm"
    "doomed_result" "server_request" "server_init" "server_reply" "callback_result" "rejected_value"
}

pub fn page(code: &str) -> Option<&'static str> {
    PAGES.iter().find(|page| page.0 == code).map(|page| page.1)
}
