//! The rules that hold a route against its service's clear majority.

use rustc_hash::FxHashSet;

use super::Fault;
use crate::api::handlers::Reader;
use crate::api::path;
use crate::api::polls::{NO_PREFIX, Poll, Topic, Vote};
use crate::api::route::Service;

pub fn check<'r, 'a>(reader: &Reader<'_, 'a>, service: &'r Service<'a>, topic: Topic) -> Vec<Fault<'r, 'a>> {
    let Some(poll) = Poll::take(reader, service, topic) else { return Vec::new() };
    let example = poll.votes.iter().find(|vote| vote.choice == poll.leader);
    let fault = |vote: &Vote<'r, 'a>| {
        let (route, Vote { choice, subject, .. }) = (vote.route.label(), vote);
        let deviation = match topic {
            Topic::CollectionNames => {
                format!("`{subject}` in `{route}` is {}", choice.trim_end_matches(" names"))
            }
            Topic::PathCasing => format!("`{subject}` in `{route}` is {choice}"),
            Topic::FieldCasing => format!("the field `{subject}` of `{route}` is {choice}"),
            Topic::VersionPrefix if choice == NO_PREFIX && poll.leader == "`/api`" => {
                format!("`{route}` has no prefix")
            }
            Topic::VersionPrefix if choice == NO_PREFIX => format!("`{route}` has {choice}"),
            Topic::VersionPrefix => format!("`{route}` is under {choice}"),
            Topic::Pagination => format!("`{route}` pages by {choice}"),
            _ => format!("`{route}` answers an error with {choice}"),
        };
        Fault {
            route: vote.route,
            node: vote.node,
            // A model is reached through whichever of its routes comes first.
            key: if topic == Topic::FieldCasing { subject.clone() } else { route },
            message: format!("{deviation}; {}", poll.sentence()),
            is_doubtful: topic == Topic::VersionPrefix && !has_prefixed_kin(&poll, vote),
            related: Vec::from_iter(
                example.map(|it| it.node.related(format!("one that uses {}", poll.leader))),
            ),
        }
    };
    let mut groups = FxHashSet::default();
    poll.deviations().filter(|vote| groups.insert(vote.group)).map(fault).collect()
}

/// Whether a route with the usual prefix serves the same resource. Without one, the route is most often kept outside
/// the API on purpose.
fn has_prefixed_kin(poll: &Poll, vote: &Vote) -> bool {
    let resource = path::segments(&vote.route.pattern).find(|it| *it != "api" && !path::is_version(it));
    let mut usual = poll.votes.iter().filter(|other| other.choice == poll.leader);
    usual.any(|other| path::segments(&other.route.pattern).any(|segment| Some(segment) == resource))
}
