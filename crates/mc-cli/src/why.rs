//! The `why` of a line that `marchland path` prints. Scripts rely on these names.

use mc_texnav::{Error, Explanation, Place, Reason};
use serde_json::{Value, json};

pub(crate) fn to_json(explanation: &Explanation) -> Value {
    let mut why = match &explanation.reason {
        Reason::TooSteep { degrees, .. } => json!({ "reason": "too_steep", "degrees": degrees }),
        Reason::NoHeadroom { headroom, .. } => {
            json!({ "reason": "no_headroom", "headroom": headroom })
        }
        Reason::NearWall { distance, .. } => json!({ "reason": "near_wall", "distance": distance }),
        Reason::NearDrop { distance, .. } => json!({ "reason": "near_drop", "distance": distance }),
        Reason::InSolid => json!({ "reason": "in_solid" }),
        Reason::NoGround => json!({ "reason": "no_ground" }),
        Reason::ForbiddenGroup { group, .. } => {
            json!({ "reason": "forbidden_group", "group": group })
        }
        Reason::ForbiddenBoundary { from, to, .. } => {
            json!({ "reason": "forbidden_boundary", "groups": [from, to] })
        }
        Reason::ForbiddenLink { action, .. } => {
            json!({ "reason": "forbidden_link", "action": action })
        }
        Reason::OneWayLink { action, .. } => json!({ "reason": "one_way_link", "action": action }),
        Reason::Wall => json!({ "reason": "wall" }),
        Reason::TooNarrow { width, .. } => json!({ "reason": "too_narrow", "width": width }),
        Reason::HighStep { height, .. } => json!({ "reason": "high_step", "height": height }),
        Reason::Gap { width, .. } => json!({ "reason": "gap", "width": width }),
        Reason::NotLoaded => json!({ "reason": "not_loaded" }),
        _ => json!({ "reason": "unknown" }),
    };
    let (place, points) = match explanation.place {
        Place::Start(point) => ("start", vec![point.to_array()]),
        Place::Goal(point) => ("goal", vec![point.to_array()]),
        Place::Between { near, far, .. } => ("between", vec![near.to_array(), far.to_array()]),
        _ => ("query", Vec::new()),
    };
    why["place"] = json!(place);
    why["points"] = json!(points);
    why["message"] = json!(explanation.to_string());
    why
}

/// For an end that the library refuses to look for.
pub(crate) fn out_of_range(error: &Error) -> Value {
    json!({ "reason": "out_of_range", "place": "query", "points": [], "message": error.to_string() })
}
