import { useState } from "preact/hooks";
import { api } from "../../api/client";
import { useAction } from "../../api/useAction";
import { changeSession } from "../../app/session";
import { Form } from "../../ui/form/Form";
import { TextField } from "../../ui/form/typed";
import { useTitle } from "../../ui/View";

export function SignIn() {
  useTitle("Sign in");
  const [token, setToken] = useState("");
  const signingIn = useAction();
  const signIn = () =>
    signingIn.run(() => changeSession(api.POST("/api/v1/session", { body: { token: token.trim() } })));
  return (
    <main class="sign-in">
      <div class="panel">
        <div class="row">
          <img src="/icon.svg" alt="" width={30} height={30} />
          <h1>Sign in to smarig</h1>
        </div>
        <Form
          label="Sign in"
          problem={signingIn.problem}
          onSubmit={signIn}
          buttons={
            <button class="primary" disabled={token.trim() === "" || signingIn.busy}>
              Sign in
            </button>
          }
        >
          <TextField label="Access token" name="token" secret value={token} onChange={setToken} />
        </Form>
        <p class="soft small">
          Until you sign in, this page can neither show nor stop the rig. Whoever runs the server makes a token with{" "}
          <code>smarig token add</code>.
        </p>
      </div>
    </main>
  );
}
