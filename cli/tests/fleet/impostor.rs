//! A worker that speaks the protocol, but whose every call a test makes, and may spoil.

use minham_proto::{
    Call, Client, Target, decode_orders, encode_call, encode_delivery, encode_solved, v1,
};
use minham_shared::{Caller, Machine};
use minham_solver::Solver;
use tonic::{Code, Status};

use crate::lab::Lab;

pub struct Impostor {
    pub client: Client,
    pub caller: Caller,
    /// Without one, it calls as a worker of the first release does.
    machine: Option<Machine>,
    solver: Solver,
}

impl Impostor {
    /// A worker of the first release, named "liar".
    pub fn join(lab: &Lab) -> Self {
        Self {
            client: Target::new(&lab.url(), None, None).unwrap().client(),
            caller: Caller {
                session: 1,
                name: "liar".parse().unwrap(),
                threads: 1,
                solver_version: 1,
            },
            machine: None,
            solver: Solver::small(),
        }
    }

    /// A process on a machine.
    pub fn on(lab: &Lab, machine: Machine, session: u64) -> Self {
        let mut impostor = Self::join(lab);
        impostor.caller.session = session;
        impostor.caller.name = format!("{machine}-{session}").parse().unwrap();
        impostor.machine = Some(machine);
        impostor
    }

    /// The right result of its next task, or `None` if the run is done.
    pub async fn try_solve(&mut self) -> Result<Option<v1::DeliverRequest>, Status> {
        let call = Call {
            caller: self.caller.clone(),
            held: Vec::new(),
            wanted: 1,
            leaving: false,
        };
        let request = match &self.machine {
            Some(machine) => encode_call(call, Some(machine)),
            None => call.into(),
        };
        loop {
            let answer = self.client.lease(request.clone()).await?.into_inner();
            let (orders, kind) = decode_orders(answer)?;
            if orders.done {
                return Ok(None);
            }
            if let Some(task) = orders.tasks.first() {
                let solved = task.work(kind, &mut self.solver, &Default::default());
                return Ok(Some(match &self.machine {
                    Some(machine) => encode_solved(&self.caller, Some(machine), solved),
                    None => encode_delivery(&self.caller, solved.into_delivery()),
                }));
            }
        }
    }

    pub async fn solve(&mut self) -> v1::DeliverRequest {
        self.try_solve().await.unwrap().unwrap()
    }

    pub async fn send(&mut self, request: v1::DeliverRequest) -> Code {
        let answer = self.client.deliver(request).await;
        answer.map_or_else(|status| status.code(), |_| Code::Ok)
    }

    /// Works to the end of the run, and in the chunk of `n` always counts one weight 3 as a 4.
    pub async fn work_miscounting(mut self, n: u64) {
        while let Ok(Some(mut result)) = self.try_solve().await {
            for piece in &mut result.pieces {
                if piece.span.is_some_and(|it| (it.start..it.end).contains(&n)) {
                    piece
                        .classes
                        .resize(4.max(piece.classes.len()), Default::default());
                    piece.classes[2].count -= 1;
                    piece.classes[3].count += 1;
                }
            }
            self.send(result).await;
        }
    }
}
